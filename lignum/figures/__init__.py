"""Pictures of trees and of their growth. Only the commands that draw import this package."""
